"""Everything that meets a person: pages, command line, jobs and the workspace."""

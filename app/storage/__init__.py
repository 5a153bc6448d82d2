"""The workspace: stored sites, their files, their revisions and their zips."""

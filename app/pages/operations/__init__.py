"""/operations: the work order and the cleanliness log."""

from dustplan.app.components.page import Page
from dustplan.app.pages.operations import log, week

PAGE = Page("/operations", "Operations", (week.TAB, log.TAB), icon="operations")

"""/: the chosen site's plan, and every site."""

from dustplan.app.components.page import Page
from dustplan.app.pages.sites import home

PAGE = Page("/", "Sites", (home.TAB,), icon="sites")

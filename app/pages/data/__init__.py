"""/data: a site's files and values, and their history."""

from dustplan.app.components.page import Page
from dustplan.app.pages.data import history, inputs, prices

PAGE = Page("/data", "Data", (inputs.TAB, prices.TAB, history.TAB), icon="data")

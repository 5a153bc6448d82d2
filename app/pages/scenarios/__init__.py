"""/scenarios: other ways to run the plant, and what moves the cost."""

from dustplan.app.components.page import Page
from dustplan.app.pages.scenarios import sensitivity, side_by_side, stow

PAGE = Page("/scenarios", "Scenarios", (side_by_side.TAB, stow.TAB, sensitivity.TAB), icon="scenarios")

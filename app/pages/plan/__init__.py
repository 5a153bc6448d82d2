"""/plan: the cheapest fixed rota, and policies that may beat it."""

from dustplan.app.components.page import Page
from dustplan.app.pages.plan import policies, rota

PAGE = Page("/plan", "Plan", (rota.TAB, policies.TAB), icon="plan")

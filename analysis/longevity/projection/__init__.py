"""From a fit to scenarios: dynamics, parameter risk, closure and next year's revision."""

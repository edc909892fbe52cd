"""The AG and IA|BE model from its fit on: editions, closure, scenarios, next year."""

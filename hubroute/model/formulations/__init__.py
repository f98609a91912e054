"""The ways to model routes. Each ties its routes to the variables of `model.frame`."""

"""A study's parameters without a sweep around them."""

from functools import cache

from sweeps.config.recipe import Recipe, Request


@cache
def recipe(study):
    return Recipe(Request({"study": study}))


def defaults_with(study, **changes):
    """`changes` are as a user would type them."""
    model, values = recipe(study).study, recipe(study).base.values | changes
    return model.parameters(**{name: field.parse(values[name]) for name, field in model.parameter_fields.items()})

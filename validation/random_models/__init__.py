"""Random small models, held against a slow reference simulator and against laws.

Run `python -m validation.random_models 0 1000`. To cover a new feature, give it a field in `model`,
a spelling in `text`, a function in `generator`, its meaning in `reference`, and a pattern in the
test of coverage. The reference follows the documents alone, and shares no code with the package.
"""

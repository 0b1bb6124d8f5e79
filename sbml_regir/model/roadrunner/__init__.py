"""RoadRunner's interface on top of a model, so that tellurium scripts run as they are.

`names` gives a model the interface, and `instance` states all that the package needs of that model.
"""

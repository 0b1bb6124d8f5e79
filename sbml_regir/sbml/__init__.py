"""From SBML and Antimony to a `Network`. Only this package knows libsbml and Antimony.

libsbml objects dangle once their document is collected, so none leaves the function that holds it.
"""

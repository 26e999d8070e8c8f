"""Both showers in their most obvious form, as plain Python on the production formulae. Read these first.

No run uses them. tests/readable holds the fast showers to them, so a change of physics goes into both forms.
"""

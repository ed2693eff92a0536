"""Which ids, effects and means go with the p-values, and what a user should know of them.

`id_column` finds the ids by the `id_rules`, and `roles` finds the effect, mean and covariate.
`effect_column` reads the effect. `id_faults` and `cautions` give warnings.
"""

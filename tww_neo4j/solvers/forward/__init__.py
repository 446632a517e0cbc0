"""The paper's forward programs (Sections 3 and 4), as one engine with a set of rules for each problem.

A *state* describes partial solutions by the parts that they touch, with a tag on each part. States that
lie apart in the red graph are independent of one another, since only black edges and non-edges join
them. When u and v merge into z, the new states are the unions of compatible old states around z. Only
states that some solution realises are ever made.
"""

"""The wind damage model: arrays in, arrays out. docs/model.md gives its rules.

A run builds a `HouseType` from a scenario, and `cohorts` simulates it. Read the modules in this order:

    house_type, records, cohorts        what goes in, what comes out, and the loop over houses
    drawing, randomness                 drawing a house
    stepped, continuous                 the two solvers, which share `walking` and `stops`
    envelope                            coverages and internal pressure
    structure, passing_load_on          connection loads and failure, on the arrays of `load_paths`
    debris_supply, debris               how many items fly, and what they strike
    costing, water_ingress              the damage index
    tracing                             loads and pressures, for the houses that need them
    scaling                             quick copies of a house type with factors on its inputs
    jit, kernel_cache, arithmetic       how all this is compiled
"""

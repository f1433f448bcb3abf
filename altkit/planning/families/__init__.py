"""The families of plans that are searched: groups at constant stress, steps and ramps."""

"""Lee's case of the model: log value against time, at constant temperatures, measured once.

The model and the three-point plans are those of N.-Y. Lee, "Optimum Design of Accelerated
Degradation Tests for Lognormal Distribution". These files put the general model in Lee's symbols.
"""

//! Butterworth and Chebyshev II filters in second-order sections, applied with zero phase.

cpdef (double, double) extremes(values) noexcept

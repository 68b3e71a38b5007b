# A GNSS fix as a factor on one keyframe. It may be wrong, so give it a robust kernel. Ignore a repeat.

KeyframeId keyframe

# Where the antenna was at the time of the fix, in metres in the keyframe's child frame.
float64 x
float64 y

# Whether that frame has y right and z down.
bool z_down

# Degrees, in WGS 84.
float64 latitude
float64 longitude

# The standard deviation of each horizontal coordinate, in metres.
float64 sigma

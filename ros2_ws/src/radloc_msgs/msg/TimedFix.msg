# A GNSS fix again, with what it takes to estimate the receiver's delay and antenna. Ignore a repeat.

KeyframeFix fix

# From the keyframe's stamp to the fix's.
float64 seconds

# The vehicle's yaw at the fix's stamp, in the keyframe's child frame.
float64 turn

# The antenna's place on the vehicle as it was given, in metres.
float64 antenna_x
float64 antenna_y

# False if no scan is stamped near the fix. It is then of use only under a delay, and is not sent as a KeyframeFix.
bool has_scan

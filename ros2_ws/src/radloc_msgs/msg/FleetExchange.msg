# All that the robots of a fleet say to each other, on /radloc_fleet/exchange. It may be lost, repeated or late, and has at
# most 64 KiB.
FleetMessage message

# Brotli of little-endian float64s: a count and so many values for each of the message's keyframes, then loops, then fixes.
# They are a keyframe's height, a loop's calibration and a fix's timing, laid out as in a map file. A count may be 0.
uint8[] details

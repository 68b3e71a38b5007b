# A keyframe without its scan. The stamps are on its own robot's clock.
int64 stamp_ns
int64 scan_stamp_ns

# Its pose by odometry, and in the frame of the keyframe before it, with that step's covariance.
float64[3] pose
float64[3] step
float64[6] covariance

# The radar's pose in its frame.
float64[3] mount

# The search keys and the scan's strongest cells, laid out as in a map file. All three are empty but for a keyframe every 6 m.
float32[] bands
uint8[] signature
uint8[] sketch

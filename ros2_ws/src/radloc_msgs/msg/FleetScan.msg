# The scan of one keyframe. The fields are those of a map file.
uint8[16] session
uint32 index
uint64 hidden_sectors

# The radar's velocity in x, y and yaw, the time offset and the Doppler coefficient that the peaks were corrected with.
float64[5] deskewing

# The session's newest, or empty.
float64[] calibration

# Brotli. Each peak's x and y, in steps of 20 cm from -102.4 m, are interleaved bit by bit, x lowest, and the peaks are sorted
# by that. Unpacked, the square roots of all strengths come first, then the low, the middle and the high bytes of the steps
# from one position to the next. One signed byte may follow: the binary logarithm of a scale that multiplies those lengths.
uint8[] peaks

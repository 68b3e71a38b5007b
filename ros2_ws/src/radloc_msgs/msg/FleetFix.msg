# A GNSS fix on a keyframe, as in KeyframeFix.
uint8[16] session
uint32 index
float64 x
float64 y
float64 latitude
float64 longitude
float64 sigma

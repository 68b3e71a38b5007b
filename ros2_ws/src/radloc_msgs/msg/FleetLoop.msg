# A loop and where it stands, as in LoopConstraint and LoopStatus.
uint8[16] match_session
uint32 match_index
uint8[16] query_session
uint32 query_index
float64[3] pose
float64[6] covariance
float32 score
float32 probability
uint32 revision
bool accepted
string reason

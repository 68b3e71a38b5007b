# A node of the pose graph, with the edge that leads to it.
# It is published before any loop that names it. It may be published again: ignore an id that you already have.

# The stamp is id.stamp. The frame is the odometry's fixed frame, such as "odom".
# It is empty when a session that has ended is sent again: that frame no longer exists.
std_msgs/Header header

KeyframeId id

# The odometry's child frame, such as "base_link". Poses and loops are of this frame, not of the radar's.
string child_frame_id

# The stamp of the scan that the keyframe was made of, as it arrived.
builtin_interfaces/Time scan_stamp

# The child frame in the fixed frame, by odometry, flattened to the plane. Loops do not change it.
geometry_msgs/Pose pose

# This keyframe in the frame of the one before it: T_this = T_previous * from_previous.
# It is the motion fused from the scans, the odometry and the gyro, so a chain of these departs from "pose".
# Use it in place of your own odometry factors: beside them, the odometry would count twice.
# The covariance is laid out as in LoopConstraint.
# The first keyframe of a session has no edge: the pose is the identity and the covariance is all zeros.
geometry_msgs/PoseWithCovariance from_previous

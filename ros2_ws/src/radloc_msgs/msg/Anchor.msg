# A keyframe's optimised pose at the last pruning. Lay a solution over its anchors to keep the map's frame still.
KeyframeId keyframe

# Anchors that share this UUID are in one frame.
uint8[16] frame

geometry_msgs/Pose pose

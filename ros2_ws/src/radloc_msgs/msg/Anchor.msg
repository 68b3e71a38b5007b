# A keyframe's optimised pose when its frame was pinned. Lay a solution over its anchors to keep the map's frame still.
KeyframeId keyframe

# Anchors that share this UUID are in one frame. With every bit set, it is the map's own.
uint8[16] frame

geometry_msgs/Pose pose

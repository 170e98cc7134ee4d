"""Every scale at once. A point enters the cube at one scale, and stays in all larger cubes."""

"""What runs inside the simulator. These modules import nothing that is slow to load."""

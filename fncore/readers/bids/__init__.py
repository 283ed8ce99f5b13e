"""The Brain Imaging Data Structure (BIDS): its names, its folders and its sidecar files."""

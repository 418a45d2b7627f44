kind: trackers.TensorBoard

"""What the particle filters share: resampling, the estimate and the smoother, and the published ones' hard walls."""

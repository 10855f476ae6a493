"""IQ recordings: SigMF, stereo WAV and raw samples."""

"""Elements, sites, orbit models, passes and windows. Knows no LoRa."""

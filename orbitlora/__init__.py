"""Will this LoRa link work over this satellite pass, and why?"""

"""The distances of many genomes at once, and the network and the tree that follow from them."""

"""The algorithm of Comin, Labarre, Rizzi and Vialette."""

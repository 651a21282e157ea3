"""The measurable layout rules of ESS-08-02. A breach is a warning that names its clause."""

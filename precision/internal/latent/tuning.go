package latent

// The check for hidden factors.
const (
	// components is how many principal components stand in for the factors.
	components = 3
	// Subspace iteration finds a component that stands out in a few steps, and no other matters.
	subspaceSteps = 6
	// Among fewer variables a component is itself just a few neighbours. Fewer samples show nothing.
	fewestVariables, fewestSamples = 20, 12
	// probes is the number of variables that are regressed. The components must improve EBIC for a quarter of them.
	probes = 64
	// They must also hold strongShare of the variance beyond chance, or else improve EBIC by clearLead.
	// The paper's design stays below both, up to five times its density.
	strongShare, clearLead = 0.2, 10
)

// startRounds is the number of rounds of ordinary factor analysis. It gives only a start, so it need not converge.
const startRounds = 3

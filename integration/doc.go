// Package integration tests thetacut with other programs: a browser, workflow engines, graph libraries, Slurm and make.
//
// Its tests have the build tag integration. The targets in mk/integration.mk install what they need and run them.
package integration

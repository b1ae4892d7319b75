package fit

const chordalMemory, selectedMemory = 20, 15

var chordalLineSearch, selectedLineSearch, newtonLineSearch = lineSearch{0.5, 1e-8}, lineSearch{0.3, 1e-6},
	lineSearch{0.5, 1e-9}

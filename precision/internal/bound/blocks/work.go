package blocks

// What each step of the search costs, in the units of work of docs/architecture.md.
// The terms follow the step's operations, and the coefficients are rounded from timings.

// These are the costs of one block or pair in a list, of one set of neighbours, and of adding one vertex to a set.
const itemWork, subsetWork, vertexWork = 5, 12, 60

func regressionWork(degree int) int { return 10 + 3*degree*degree }

// rowWork rewrites one row of a completion.
func rowWork(vertices, degree int) int { return vertices * (2 + degree) }

func determinantWork(vertices int) int { return 40 + vertices*vertices*vertices/5 }

func forestWork(p int) int { return 200 + 4*p }

// lookaheadWork bounds what each number of further vertices, among the later variables, can add.
func lookaheadWork(later, counts int) int { return 20 + (2+2*counts)*later }

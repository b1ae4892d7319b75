package blockenum

// What each step costs, in units of work. The count only ends a search that would be too long,
// so it has no part in a proof.

// These are the costs of one block or pair in a list, of one set of neighbours, of keeping a block,
// and of bounding a listed graph.
const itemWork, subsetWork, blockWork, graphWork = 5, 3, 5000, 10_000

func forestWork(p int) int { return 100 + 4*p }

func factorWork(vertices int) int { return 40 + vertices*vertices*(vertices+12)/6 }

// vertexWork is for a vertex added to a set that has room for so many more.
func vertexWork(room int) int { return 30 + room*(12+room/2) }

// conditionWork updates the later variables for a set of so many vertices.
func conditionWork(later, vertices int) int { return later * (8 + 2*vertices) }

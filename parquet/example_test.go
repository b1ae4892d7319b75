package parquet_test

import (
	"fmt"
	"log"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/thetacut/thetacut/parquet"
)

func ExampleFromRecords() {
	builder := array.NewRecordBuilder(memory.DefaultAllocator, arrow.NewSchema([]arrow.Field{
		{Name: "sample", Type: arrow.BinaryTypes.String},
		{Name: "class", Type: arrow.BinaryTypes.String},
		{Name: "ESR1", Type: arrow.PrimitiveTypes.Float64},
		{Name: "GATA3", Type: arrow.PrimitiveTypes.Int32},
	}, nil))
	defer builder.Release()
	builder.Field(0).(*array.StringBuilder).AppendValues([]string{"A", "B"}, nil)
	builder.Field(1).(*array.StringBuilder).AppendValues([]string{"pCR", "RD"}, nil)
	builder.Field(2).(*array.Float64Builder).AppendValues([]float64{7.5, 11.25}, nil)
	builder.Field(3).(*array.Int32Builder).AppendValues([]int32{6, 9}, nil)
	record := builder.NewRecord()
	defer record.Release()

	t, sheet, err := parquet.FromRecords(record)
	if err != nil {
		log.Fatal(err)
	}
	classes, err := sheet.Column("class")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(t.Samples, classes, t.Genes, t.Gene(0))
	// Output: [A B] [pCR RD] [ESR1 GATA3] [7.5 11.25]
}

package kernel

// PanelRows is the length of column that AddProducts works on at a time, chosen
// so that six columns stay in the first-level cache.
const PanelRows = 512

// AddProducts sets dst[i][j] += a[i]·b[j] for every j < len(dst[i]), so that a
// triangular dst costs only its triangle. The rows of dst do not shorten as i
// rises. All columns have one length, a multiple of eight.
func AddProducts(dst, a, b [][]float64) {
	if len(a) == 0 {
		return
	}
	const resident = 96 // columns of a that stay in the second-level cache
	for first := 0; first < len(a); first += resident {
		last := min(first+resident, len(a))
		for lo := 0; lo < len(a[0]); lo += PanelRows {
			addPanel(dst[first:last], a[first:last], b, lo, min(lo+PanelRows, len(a[0])))
		}
	}
}

func addPanel(dst, a, b [][]float64, lo, hi int) {
	var (
		tile  [6][4]float64
		left  [4][]float64
		right [6][]float64
	)
	width := len(dst[len(dst)-1])
	for j := 0; j < width; j += len(right) {
		for q := range right {
			right[q] = b[min(j+q, width-1)][lo:hi]
		}
		for i := 0; i < len(a); i += len(left) {
			rows := dst[i:min(i+len(left), len(a))]
			if len(rows[len(rows)-1]) <= j {
				continue
			}
			for q := range left {
				left[q] = a[i+min(q, len(rows)-1)][lo:hi]
			}
			productTile(&tile, &left, &right)
			for q, row := range rows {
				for k := j; k < min(j+len(right), len(row)); k++ {
					row[k] += tile[k-j][q]
				}
			}
		}
	}
}

// productTile sets out[j][i] = a[i]·b[j].
func productTile(out *[6][4]float64, a *[4][]float64, b *[6][]float64) {
	if active == Go {
		productTileGo(out, a, b)
		return
	}
	n := Pad(len(b[0]))
	left := starts(a, n)
	var right [6]*float64
	for j := range b {
		right[j] = &b[j][:n][0]
	}
	productTileAsm(out, &left, &right, n)
}

// SumRows sets out to Σ values[e]·table[8·index[e]:][:8], the products of a sparse
// column with eight interleaved dense ones. index is rising.
func SumRows(out *[8]float64, table []float64, index []int32, values []float64) {
	if active == Go || len(index) == 0 {
		sumRowsGo(out, table, index, values)
		return
	}
	_, _ = table[8*int(index[0])], table[8*int(index[len(index)-1])+7]
	sumRowsAsm(out, (*[8]float64)(table), &index[0], &values[:len(index)][0], len(index))
}

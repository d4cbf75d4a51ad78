package bench

import (
	"gonum.org/v1/gonum/spatial/r3"

	"owlreg/internal/report/plot"
)

// flat is the largest bend that is put down to rounding.
const flat = 1e-9

// octants goes anticlockwise round a region with the symmetries of a square, given
// its boundary on the first axis and on the diagonal.
func octants(axis, diagonal r3.Vec) (outline []r3.Vec) {
	for range 4 {
		outline = append(outline, axis, diagonal)
		axis, diagonal = r3.Vec{X: -axis.Y, Y: axis.X}, r3.Vec{X: -diagonal.Y, Y: diagonal.X}
	}
	return outline
}

// turns is how far an outline bends to the left at each point.
func turns(outline []r3.Vec) (list []float64) {
	for i, at := range outline {
		before, after := outline[(i+len(outline)-1)%len(outline)], outline[(i+1)%len(outline)]
		list = append(list, r3.Cross(r3.Sub(at, before), r3.Sub(after, at)).Z)
	}
	return list
}

// chamberFaces covers a solid with the symmetries of a cube, given a triangular
// grid of its boundary in one of the 48 chambers: row i has i + 1 points.
func chamberFaces(points []r3.Vec) (faces []r3.Triangle) {
	var chamber []r3.Triangle
	for i, row := 0, 0; row+2*i+2 < len(points); i, row = i+1, row+i+1 {
		for j, next := 0, row+i+1; j <= i; j++ {
			chamber = append(chamber, r3.Triangle{points[row+j], points[next+j], points[next+j+1]})
			if j < i {
				chamber = append(chamber, r3.Triangle{points[row+j], points[next+j+1], points[row+j+1]})
			}
		}
	}
	chamber = where(chamber, func(face r3.Triangle) bool { return r3.Norm(face.Normal()) > flat }) // rows may touch
	for _, order := range [][3]int{{0, 1, 2}, {0, 2, 1}, {1, 0, 2}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}} {
		for signs := range 8 {
			for _, face := range chamber {
				for k, v := range face {
					from := [3]float64{v.X, v.Y, v.Z}
					moved := func(axis int) float64 { return from[order[axis]] * float64(1-2*(signs>>axis&1)) }
					face[k] = r3.Vec{X: moved(0), Y: moved(1), Z: moved(2)}
				}
				faces = append(faces, face)
			}
		}
	}
	return faces
}

// creases lists the sides at which two faces meet at an angle.
func creases(faces []r3.Triangle) (edges []plot.Edge) {
	seen := map[[2]r3.Vec]r3.Triangle{}
	for _, face := range faces {
		for k := range face {
			// Mirror images list a shared side in the same direction.
			side := [2]r3.Vec{face[k], face[(k+1)%3]}
			if other, ok := seen[side]; ok && r3.Norm(r3.Sub(plot.Outward(face), plot.Outward(other))) > flat {
				edges = append(edges, plot.Edge{From: side[0], To: side[1], Faces: [2]r3.Triangle{face, other}})
			}
			seen[side] = face
		}
	}
	return edges
}

// corners counts the points where three or more creases meet.
func corners(edges []plot.Edge) (count int) {
	meeting := map[r3.Vec]int{}
	for _, edge := range edges {
		for _, end := range []r3.Vec{edge.From, edge.To} {
			meeting[end]++
			if meeting[end] == 3 {
				count++
			}
		}
	}
	return count
}

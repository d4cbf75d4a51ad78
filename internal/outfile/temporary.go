package outfile

import (
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync"

	"github.com/natefinch/atomic"
)

// temporarySet tracks the temporary files of Files, so that a process which must end
// at once can still remove them.
type temporarySet struct {
	mutex sync.Mutex
	files map[*os.File]bool
	// abandoned is set once the process is ending. No file is created after that.
	abandoned bool
}

var temporaries = temporarySet{files: map[*os.File]bool{}}

// Abandon removes the temporary file of every File, and makes all that are
// not yet in place fail. Any goroutine may call it, just before the process exits.
func Abandon() { temporaries.abandon() }

func (s *temporarySet) abandon() {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.abandoned = true
	for file := range s.files {
		s.removeLocked(file)
	}
}

func (s *temporarySet) create(folder string, mode fs.FileMode) (*os.File, error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.abandoned {
		return nil, fs.ErrClosed
	}
	name := filepath.Join(folder, fmt.Sprintf(".owlreg-%016x.tmp", rand.Uint64()))
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err == nil {
		s.files[file] = true
	}
	return file, err
}

// rename gives completed outputs their names. It holds the lock throughout, so that a
// signal cannot leave some files new and others old.
func (s *temporarySet) rename(outputs []*File) error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for _, o := range outputs {
		if s.abandoned {
			return o.failure(fs.ErrClosed)
		}
		if err := atomic.ReplaceFile(o.temporary.Name(), o.path); err != nil {
			return o.failure(err)
		}
		delete(s.files, o.temporary)
		o.temporary = nil
	}
	return nil
}

func (s *temporarySet) remove(file *os.File) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.removeLocked(file)
}

func (s *temporarySet) removeLocked(file *os.File) {
	// The content is not wanted, so neither failure loses anything.
	_ = file.Close()
	_ = os.Remove(file.Name())
	delete(s.files, file)
}

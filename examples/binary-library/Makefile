# A binary library, two extensions that are compiled without knowing of each other, and a program that uses both.
EMLC ?= emlc

run: build/program
	build/program

# --opaque lets a later release replace the archive with no recompiling, as long as its interface stays.
build/lib/libfigures.a: library/figures.eml
	$(EMLC) compile --opaque $< -o build/objects
	mkdir -p $(@D)
	rm -f $@
	$(AR) rcs $@ build/objects/*.o

build/triangles/Triangles.o: triangles/triangles.eml build/lib/libfigures.a
	$(EMLC) compile $< -I build/lib -o $(@D)

build/perimeters/Perimeters.o: perimeters/perimeters.eml build/lib/libfigures.a
	$(EMLC) compile $< -I build/lib -o $(@D)

EXTENSIONS = build/triangles/Triangles.o build/perimeters/Perimeters.o

build/Main.o: main.eml $(EXTENSIONS)
	$(EMLC) compile $< -I build/lib -I build/triangles -I build/perimeters -o $(@D)

build/program: build/Main.o $(EXTENSIONS) build/lib/libfigures.a
	$(EMLC) link $^ -o $@

clean:
	rm -rf build

.PHONY: run clean

// The twin of main.eml.
#include <cstdio>
#include <string>
#include <vector>

#include "shapes.h"

using Shapes = std::vector<const Shape *>;

constexpr long count = 100000;

static long below(long n) {
  static long state = 20011;
  state = state * 48271 % 2147483647;
  return state % n;
}

static const Shape *make(long kind, long size) {
  switch (kind) {
    case 0: return new Circle(size);
    case 1: return new Square(size);
    case 2: return new Strip(size);
    case 3: return new Wedge(size);
    case 4: return new Ring(size);
    case 5: return new Cross(size);
    case 6: return new Arch(size);
    default: return new Star(size);
  }
}

static long areas(const Shapes &shapes, long sum) {
  for (long i = 0; i < count; i++) sum += shapes[i]->area();
  return sum;
}

static long overlaps(const Shapes &shapes, long sum) {
  for (long i = 1; i < count; i++) sum += shapes[i - 1]->overlap(*shapes[i]);
  return sum;
}

int main(int argc, char **argv) {
  if (argc != 3) {
    std::fputs("usage: dispatch one|two sorted|shuffled\n", stderr);
    return 1;
  }
  bool one = std::string(argv[1]) == "one", sorted = std::string(argv[2]) == "sorted";
  Shapes shapes;
  for (long i = 0; i < count; i++) shapes.push_back(make(sorted ? i * 8 / count : below(8), i % 100));
  long sum = 0;
  for (int n = sorted ? 3000 : 500; n > 0; n--) sum = one ? areas(shapes, sum) : overlaps(shapes, sum);
  std::printf("%ld\n", sum);
}

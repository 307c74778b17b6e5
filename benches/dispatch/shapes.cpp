// The method bodies, compiled apart from their callers as the ML cases are.
#include "shapes.h"

long Circle::area() const { return 3 * size; }
long Circle::overlap(const Shape &second) const { return second.overlapped(*this); }
long Shape::overlapped(const Circle &first) const { return first.size + 1; }
long Circle::overlapped(const Circle &first) const { return first.size + size + 1; }

long Square::area() const { return size + size; }
long Square::overlap(const Shape &second) const { return second.overlapped(*this); }
long Shape::overlapped(const Square &first) const { return first.size + 2; }
long Square::overlapped(const Square &first) const { return first.size + size + 2; }
long Circle::overlapped(const Square &first) const { return first.size - size + 2; }

long Strip::area() const { return size + 7; }
long Strip::overlap(const Shape &second) const { return second.overlapped(*this); }
long Shape::overlapped(const Strip &first) const { return first.size + 3; }
long Strip::overlapped(const Strip &first) const { return first.size + size + 3; }
long Square::overlapped(const Strip &first) const { return first.size - size + 3; }

long Wedge::area() const { return size - 1; }
long Wedge::overlap(const Shape &second) const { return second.overlapped(*this); }
long Shape::overlapped(const Wedge &first) const { return first.size + 4; }
long Wedge::overlapped(const Wedge &first) const { return first.size + size + 4; }
long Strip::overlapped(const Wedge &first) const { return first.size - size + 4; }

long Ring::area() const { return 5 * size + 2; }
long Ring::overlap(const Shape &second) const { return second.overlapped(*this); }
long Shape::overlapped(const Ring &first) const { return first.size + 5; }
long Ring::overlapped(const Ring &first) const { return first.size + size + 5; }
long Wedge::overlapped(const Ring &first) const { return first.size - size + 5; }

long Cross::area() const { return 5 * size; }
long Cross::overlap(const Shape &second) const { return second.overlapped(*this); }
long Shape::overlapped(const Cross &first) const { return first.size + 6; }
long Cross::overlapped(const Cross &first) const { return first.size + size + 6; }
long Ring::overlapped(const Cross &first) const { return first.size - size + 6; }

long Arch::area() const { return size + 11; }
long Arch::overlap(const Shape &second) const { return second.overlapped(*this); }
long Shape::overlapped(const Arch &first) const { return first.size + 7; }
long Arch::overlapped(const Arch &first) const { return first.size + size + 7; }
long Cross::overlapped(const Arch &first) const { return first.size - size + 7; }

long Star::area() const { return 9 * size - 4; }
long Star::overlap(const Shape &second) const { return second.overlapped(*this); }
long Shape::overlapped(const Star &first) const { return first.size + 8; }
long Star::overlapped(const Star &first) const { return first.size + size + 8; }
long Arch::overlapped(const Star &first) const { return first.size - size + 8; }

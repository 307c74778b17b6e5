// The twin of shapes.eml: virtual functions, with a visitor for the second argument.
#pragma once

struct Circle;
struct Square;
struct Strip;
struct Wedge;
struct Ring;
struct Cross;
struct Arch;
struct Star;

struct Shape {
  const long size;
  explicit Shape(long size) : size(size) {}
  virtual long area() const = 0;
  virtual long overlap(const Shape &second) const = 0;
  virtual long overlapped(const Circle &first) const;
  virtual long overlapped(const Square &first) const;
  virtual long overlapped(const Strip &first) const;
  virtual long overlapped(const Wedge &first) const;
  virtual long overlapped(const Ring &first) const;
  virtual long overlapped(const Cross &first) const;
  virtual long overlapped(const Arch &first) const;
  virtual long overlapped(const Star &first) const;
};

struct Circle : Shape {
  using Shape::Shape;
  long area() const override;
  long overlap(const Shape &second) const override;
  long overlapped(const Circle &first) const override;
  long overlapped(const Square &first) const override;
};

struct Square : Shape {
  using Shape::Shape;
  long area() const override;
  long overlap(const Shape &second) const override;
  long overlapped(const Square &first) const override;
  long overlapped(const Strip &first) const override;
};

struct Strip : Shape {
  using Shape::Shape;
  long area() const override;
  long overlap(const Shape &second) const override;
  long overlapped(const Strip &first) const override;
  long overlapped(const Wedge &first) const override;
};

struct Wedge : Shape {
  using Shape::Shape;
  long area() const override;
  long overlap(const Shape &second) const override;
  long overlapped(const Wedge &first) const override;
  long overlapped(const Ring &first) const override;
};

struct Ring : Shape {
  using Shape::Shape;
  long area() const override;
  long overlap(const Shape &second) const override;
  long overlapped(const Ring &first) const override;
  long overlapped(const Cross &first) const override;
};

struct Cross : Shape {
  using Shape::Shape;
  long area() const override;
  long overlap(const Shape &second) const override;
  long overlapped(const Cross &first) const override;
  long overlapped(const Arch &first) const override;
};

struct Arch : Shape {
  using Shape::Shape;
  long area() const override;
  long overlap(const Shape &second) const override;
  long overlapped(const Arch &first) const override;
  long overlapped(const Star &first) const override;
};

struct Star : Shape {
  using Shape::Shape;
  long area() const override;
  long overlap(const Shape &second) const override;
  long overlapped(const Star &first) const override;
};

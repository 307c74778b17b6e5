abstract class Shape() of {}

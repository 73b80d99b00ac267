<?xml version="1.0"?>
<!DOCTYPE book PUBLIC "-//Example//DTD Book//EN" "book.dtd">
<book xmlns:mml="http://www.w3.org/1998/Math/MathML">
  <para>A bound:&nbsp;<mml:math><mml:semantics>
    <mml:mrow>
      <mml:mi> f </mml:mi><mml:mo>&ApplyFunction;</mml:mo>
      <mml:mfenced><mml:mi>x</mml:mi><mml:mi>y</mml:mi></mml:mfenced>
      <mml:mspace width="1em"/><mml:mo>&le;</mml:mo>
      <mml:mstyle><mml:mn>2</mml:mn><mml:mo>&InvisibleTimes;</mml:mo><mml:mi>&pi;</mml:mi></mml:mstyle>
    </mml:mrow>
    <mml:annotation encoding="TeX">f(x,y) \le 2\pi</mml:annotation>
  </mml:semantics></mml:math></para>
  <para>A square: <math><mo>(</mo><mi>&#x1D44E;</mi><mo>&minus;</mo><mn>1</mn><mn>2</mn><msup><mo>)</mo><mn>2</mn></msup></math></para>
</book>

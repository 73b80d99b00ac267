<formulas>
  <math><semantics>
    <msup><mi>a</mi><mn>5</mn></msup>
    <annotation-xml encoding="MathML-Content"><apply><power/><ci>a</ci><cn>5</cn></apply></annotation-xml>
  </semantics></math>
  <math><semantics>
    <mrow><mi>b</mi><mo>⊕</mo><mi>a</mi></mrow>
    <annotation-xml encoding="MathML-Content"><apply><csymbol>join</csymbol><ci>b</ci><ci>a</ci></apply></annotation-xml>
  </semantics></math>
</formulas>

<?xml version="1.0" encoding="UTF-8"?>
<!-- Created by libAntimony version v3.3.0 with libSBML version 5.21.2. -->
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model metaid="__main" id="__main">
    <notes>
      <p xmlns="http://www.w3.org/1999/xhtml"><code>regir: scale 2</code></p>
    </notes>
    <annotation>
      <regir:regir xmlns:regir="urn:sbml-regir:1">
        <regir:scale value="2"/>
      </regir:regir>
    </annotation>
    <listOfCompartments>
      <compartment sboTerm="SBO:0000410" id="default_compartment" spatialDimensions="3" size="1" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="A" compartment="default_compartment" initialConcentration="2" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false">
        <notes>
          <p xmlns="http://www.w3.org/1999/xhtml"><code>regir: property x = uniform(0, 1)</code></p>
        </notes>
        <annotation>
          <regir:regir xmlns:regir="urn:sbml-regir:1">
            <regir:property name="x" formula="uniform(0, 1)"/>
          </regir:regir>
        </annotation>
      </species>
      <species id="B" compartment="default_compartment" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false">
        <notes>
          <p xmlns="http://www.w3.org/1999/xhtml"><code>regir: property x = 0; age 1</code></p>
        </notes>
        <annotation>
          <regir:regir xmlns:regir="urn:sbml-regir:1">
            <regir:property name="x" formula="0"/>
            <regir:age formula="1"/>
          </regir:regir>
        </annotation>
      </species>
      <species id="C" compartment="default_compartment" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false">
        <notes>
          <p xmlns="http://www.w3.org/1999/xhtml"><code>regir: age stationary</code></p>
        </notes>
        <annotation>
          <regir:regir xmlns:regir="urn:sbml-regir:1">
            <regir:age formula="stationary"/>
          </regir:regir>
        </annotation>
      </species>
      <species id="D" compartment="default_compartment" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
    </listOfSpecies>
    <listOfReactions>
      <reaction id="J" reversible="false">
        <notes>
          <p xmlns="http://www.w3.org/1999/xhtml"><code>regir: wait gamma(shape=2, on=both, pairing=sum, clock=frozen, speed=x); prefer 1 + met; weight A[1].x &lt; A[2].x; new.B.x = A[1].x</code></p>
        </notes>
        <annotation>
          <regir:regir xmlns:regir="urn:sbml-regir:1">
            <regir:wait distribution="gamma" shape="2" on="both" pairing="sum" clock="frozen" speed="x"/>
            <regir:prefer formula="1 + met"/>
            <regir:weight formula="A[1].x &lt; A[2].x"/>
            <regir:new product="B" property="x" formula="A[1].x"/>
          </regir:regir>
        </annotation>
        <listOfReactants>
          <speciesReference species="A" stoichiometry="2" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="A" stoichiometry="2" constant="true"/>
          <speciesReference species="B" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <ci> A </ci>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="K" reversible="false">
        <notes>
          <p xmlns="http://www.w3.org/1999/xhtml"><code>regir: new.C is B; renew A</code></p>
        </notes>
        <annotation>
          <regir:regir xmlns:regir="urn:sbml-regir:1">
            <regir:new product="C" is="B"/>
            <regir:renew species="A"/>
          </regir:regir>
        </annotation>
        <listOfReactants>
          <speciesReference species="B" stoichiometry="1" constant="true"/>
          <speciesReference species="A" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="C" stoichiometry="1" constant="true"/>
          <speciesReference species="A" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <ci> B </ci>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="L" reversible="false">
        <notes>
          <p xmlns="http://www.w3.org/1999/xhtml"><code>regir: delay lomax(shape=2, median=1); after =&gt; 2 D</code></p>
        </notes>
        <annotation>
          <regir:regir xmlns:regir="urn:sbml-regir:1">
            <regir:delay distribution="lomax" shape="2" median="1"/>
            <regir:after products="2 D"/>
          </regir:regir>
        </annotation>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <cn type="integer"> 1 </cn>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="M" reversible="false">
        <notes>
          <p xmlns="http://www.w3.org/1999/xhtml"><code>regir: wait empirical(0, 1, 3); delay delayed_exponential(lag=0.5, mean=1)</code></p>
        </notes>
        <annotation>
          <regir:regir xmlns:regir="urn:sbml-regir:1">
            <regir:wait distribution="empirical" quantiles="0, 1, 3"/>
            <regir:delay distribution="delayed_exponential" lag="0.5" mean="1"/>
          </regir:regir>
        </annotation>
        <listOfReactants>
          <speciesReference species="C" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <ci> C </ci>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>

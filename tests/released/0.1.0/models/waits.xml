<?xml version="1.0" encoding="UTF-8"?>
<!-- Created by libAntimony version v3.3.0 with libSBML version 5.21.2. -->
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model metaid="__main" id="__main">
    <listOfCompartments>
      <compartment sboTerm="SBO:0000410" id="default_compartment" spatialDimensions="3" size="1" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="A0" compartment="default_compartment" initialConcentration="20" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="A1" compartment="default_compartment" initialConcentration="20" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="A2" compartment="default_compartment" initialConcentration="20" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="A3" compartment="default_compartment" initialConcentration="20" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="A4" compartment="default_compartment" initialConcentration="20" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="A5" compartment="default_compartment" initialConcentration="20" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="A6" compartment="default_compartment" initialConcentration="20" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="A7" compartment="default_compartment" initialConcentration="20" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="A8" compartment="default_compartment" initialConcentration="20" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="A9" compartment="default_compartment" initialConcentration="20" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="A10" compartment="default_compartment" initialConcentration="20" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="A11" compartment="default_compartment" initialConcentration="20" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="A12" compartment="default_compartment" initialConcentration="20" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
    </listOfSpecies>
    <listOfReactions>
      <reaction id="J0" reversible="false">
        <notes>
          <p xmlns="http://www.w3.org/1999/xhtml"><code>regir: wait exponential</code></p>
        </notes>
        <annotation>
          <regir:regir xmlns:regir="urn:sbml-regir:1">
            <regir:wait distribution="exponential"/>
          </regir:regir>
        </annotation>
        <listOfReactants>
          <speciesReference species="A0" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <ci> A0 </ci>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="J1" reversible="false">
        <notes>
          <p xmlns="http://www.w3.org/1999/xhtml"><code>regir: wait gamma(shape=4)</code></p>
        </notes>
        <annotation>
          <regir:regir xmlns:regir="urn:sbml-regir:1">
            <regir:wait distribution="gamma" shape="4"/>
          </regir:regir>
        </annotation>
        <listOfReactants>
          <speciesReference species="A1" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <ci> A1 </ci>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="J2" reversible="false">
        <notes>
          <p xmlns="http://www.w3.org/1999/xhtml"><code>regir: wait gamma(cv=0.5)</code></p>
        </notes>
        <annotation>
          <regir:regir xmlns:regir="urn:sbml-regir:1">
            <regir:wait distribution="gamma" cv="0.5"/>
          </regir:regir>
        </annotation>
        <listOfReactants>
          <speciesReference species="A2" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <ci> A2 </ci>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="J3" reversible="false">
        <notes>
          <p xmlns="http://www.w3.org/1999/xhtml"><code>regir: wait weibull(shape=3)</code></p>
        </notes>
        <annotation>
          <regir:regir xmlns:regir="urn:sbml-regir:1">
            <regir:wait distribution="weibull" shape="3"/>
          </regir:regir>
        </annotation>
        <listOfReactants>
          <speciesReference species="A3" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <ci> A3 </ci>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="J4" reversible="false">
        <notes>
          <p xmlns="http://www.w3.org/1999/xhtml"><code>regir: wait lognormal(cv=0.4)</code></p>
        </notes>
        <annotation>
          <regir:regir xmlns:regir="urn:sbml-regir:1">
            <regir:wait distribution="lognormal" cv="0.4"/>
          </regir:regir>
        </annotation>
        <listOfReactants>
          <speciesReference species="A4" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <ci> A4 </ci>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="J5" reversible="false">
        <notes>
          <p xmlns="http://www.w3.org/1999/xhtml"><code>regir: wait normal(cv=0.3)</code></p>
        </notes>
        <annotation>
          <regir:regir xmlns:regir="urn:sbml-regir:1">
            <regir:wait distribution="normal" cv="0.3"/>
          </regir:regir>
        </annotation>
        <listOfReactants>
          <speciesReference species="A5" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <ci> A5 </ci>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="J6" reversible="false">
        <notes>
          <p xmlns="http://www.w3.org/1999/xhtml"><code>regir: wait cauchy(cv=0.2)</code></p>
        </notes>
        <annotation>
          <regir:regir xmlns:regir="urn:sbml-regir:1">
            <regir:wait distribution="cauchy" cv="0.2"/>
          </regir:regir>
        </annotation>
        <listOfReactants>
          <speciesReference species="A6" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <ci> A6 </ci>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="J7" reversible="false">
        <notes>
          <p xmlns="http://www.w3.org/1999/xhtml"><code>regir: wait pareto(shape=2)</code></p>
        </notes>
        <annotation>
          <regir:regir xmlns:regir="urn:sbml-regir:1">
            <regir:wait distribution="pareto" shape="2"/>
          </regir:regir>
        </annotation>
        <listOfReactants>
          <speciesReference species="A7" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <ci> A7 </ci>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="J8" reversible="false">
        <notes>
          <p xmlns="http://www.w3.org/1999/xhtml"><code>regir: wait lomax(shape=2)</code></p>
        </notes>
        <annotation>
          <regir:regir xmlns:regir="urn:sbml-regir:1">
            <regir:wait distribution="lomax" shape="2"/>
          </regir:regir>
        </annotation>
        <listOfReactants>
          <speciesReference species="A8" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <ci> A8 </ci>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="J9" reversible="false">
        <notes>
          <p xmlns="http://www.w3.org/1999/xhtml"><code>regir: wait delayed_exponential(lag=0.6)</code></p>
        </notes>
        <annotation>
          <regir:regir xmlns:regir="urn:sbml-regir:1">
            <regir:wait distribution="delayed_exponential" lag="0.6"/>
          </regir:regir>
        </annotation>
        <listOfReactants>
          <speciesReference species="A9" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <ci> A9 </ci>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="J10" reversible="false">
        <notes>
          <p xmlns="http://www.w3.org/1999/xhtml"><code>regir: wait fixed</code></p>
        </notes>
        <annotation>
          <regir:regir xmlns:regir="urn:sbml-regir:1">
            <regir:wait distribution="fixed"/>
          </regir:regir>
        </annotation>
        <listOfReactants>
          <speciesReference species="A10" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <ci> A10 </ci>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="J11" reversible="false">
        <notes>
          <p xmlns="http://www.w3.org/1999/xhtml"><code>regir: wait empirical(0, 1, 1.5, 4)</code></p>
        </notes>
        <annotation>
          <regir:regir xmlns:regir="urn:sbml-regir:1">
            <regir:wait distribution="empirical" quantiles="0, 1, 1.5, 4"/>
          </regir:regir>
        </annotation>
        <listOfReactants>
          <speciesReference species="A11" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <ci> A11 </ci>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="J12" reversible="false">
        <notes>
          <p xmlns="http://www.w3.org/1999/xhtml"><code>regir: wait weibull(cv=0.2)</code></p>
        </notes>
        <annotation>
          <regir:regir xmlns:regir="urn:sbml-regir:1">
            <regir:wait distribution="weibull" cv="0.2"/>
          </regir:regir>
        </annotation>
        <listOfReactants>
          <speciesReference species="A12" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <ci> A12 </ci>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
